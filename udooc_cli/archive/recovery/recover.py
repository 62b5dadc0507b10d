"""The former place of `udooc_cli.damage.recover`."""

from udooc_cli.damage.recover import Recovery as Recovery

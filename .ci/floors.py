"""Print pip constraints that hold each of the wheel's dependencies at the floor that it states."""

import re
import sys
from zipfile import ZipFile

with ZipFile(sys.argv[1]) as wheel:
    (metadata,) = (wheel.read(name) for name in wheel.namelist() if name.endswith("/METADATA"))
floors = re.findall(r"^Requires-Dist: ([\w.-]+)(?:\[.*?\])? ?>=([\w.]+)", metadata.decode(), re.M)
if not floors:
    sys.exit("the wheel states no floors")
print(*sorted({f"{name}=={version}" for name, version in floors}), sep="\n")

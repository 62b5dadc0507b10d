"""Turning a file of any format into stretches of text, of which workers search one each."""

"""udz beside other codecs: size, speed, and what survives damage."""

"""What udz says about itself: help, shell completion and the manual page."""

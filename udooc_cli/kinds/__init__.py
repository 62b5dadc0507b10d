"""One block in and out: encoding it, verifying it and decoding it."""

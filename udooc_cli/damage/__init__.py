"""Getting back all that a damaged file still holds: as text, or as the file that it was.

An ordinary reader goes from each header to the next, so one lost header stops it. This code trusts
no position. A `damaged_file` has had its parity applied (`mended`), and has been searched for
headers, which are sorted into streams (`survey`). Every header states where its data belongs, so
sound text keeps its true offset after a loss.

`recover` writes out the text. `repair` packs the records again, and `gaps` judges for it the bytes
that belong to none.
"""

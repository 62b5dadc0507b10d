"""Getting back all that a damaged file still holds.

An ordinary reader goes from each header to the next, so one lost header stops it. Recovery trusts
no position. It first applies the parity (`mended`), then searches the whole file for headers
(`survey`), sorts them into streams (`plan`), and decodes what it can of each block (`salvage`).
Every header states where its data belongs, so sound text keeps its true offset after a loss.
`recover` joins these steps, and `resuming` lends them to the ordinary readers.
"""

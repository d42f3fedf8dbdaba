"""XPath's regular expressions: `syntax` reads them into `fragments`, which `machine` runs.

No library has XPath's back-references, can be stopped at a deadline, and is quick on one short
text at a time. Over nine patterns, on titles of 42 characters:

    machine     30 to 540 ns a text
    re          240 to 11,700 ns      cannot be stopped
    google-re2  1,500 to 3,700 ns     no back-references or lookaround
    regex       3,700 to 19,400 ns    with its timeout set; 70 ms to import
    pyarrow     30 to 220 ns          RE2 again, on whole columns; 165 MB, and 90 ms to import
"""

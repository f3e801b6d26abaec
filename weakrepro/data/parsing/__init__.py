"""From the bytes of a file to cells of text, and from cells to numbers and dates."""

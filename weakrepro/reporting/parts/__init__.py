"""The parts of the page of ``weakrepro report``: its paragraphs, tables and figures."""

"""Our speed beside that of other tools, on the same data in the same run."""

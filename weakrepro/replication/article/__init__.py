"""What the article and the front page say. They draw on every chapter."""

"""What is decided and computed for a user's series. It reads no file, and draws nothing."""

"""What runs off the server's thread, and the one way to run it."""

"""One tab a module. A tab is built when it is first opened and drawn only while it shows."""

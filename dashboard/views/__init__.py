"""One plot a module. Each is built once and then only has its data replaced."""

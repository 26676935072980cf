"""The pool of good coders that `fast` starts from, where an antenna has too many to try."""

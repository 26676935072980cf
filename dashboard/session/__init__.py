"""One visitor's stay: the frame on show, the connection, and files in and out."""

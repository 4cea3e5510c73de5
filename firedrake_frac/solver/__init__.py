"""Time stepping. It writes no file and prints nothing."""

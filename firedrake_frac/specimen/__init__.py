"""What is pulled, and how: meshes, supports and load programs. No Firedrake."""

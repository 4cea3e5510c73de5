"""From measured curves to material files."""

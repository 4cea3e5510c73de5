"""Many runs at once: sweeps, studies and cluster jobs."""

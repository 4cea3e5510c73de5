"""Run folders: history, checkpoints, fields, figures and reports. No Firedrake."""

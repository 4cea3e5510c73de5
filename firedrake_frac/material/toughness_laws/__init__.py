"""Laws Gc(r) that lead from `gc` at rest to `gc_fast`."""

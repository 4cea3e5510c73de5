"""One run in its folder: it joins the solver to the writers, and answers signals."""

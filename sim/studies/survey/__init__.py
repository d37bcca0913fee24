"""The `survey` and `predict` studies: which of many generated webs persist, and why."""

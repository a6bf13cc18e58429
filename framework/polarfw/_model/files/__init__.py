"""Reading users' tables, sets and sequences as they were saved, and writing files safely."""

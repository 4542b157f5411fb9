"""Studies: tables read from planners' files, and the catalogue of models that solve them."""

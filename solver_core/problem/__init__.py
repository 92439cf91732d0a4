"""What goes in and what comes out, as frozen models that are checked on construction."""

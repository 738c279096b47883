"""Methods that decide whether work can be stuck for ever, whatever else keeps firing."""

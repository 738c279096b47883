"""What knows about wagons, trains and locomotives. Private: use ``petri.export``."""

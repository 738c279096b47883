"""The state graph, marking by marking, in compiled code."""

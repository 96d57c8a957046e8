"""One way in: from her files to a proposed study, and the questions that they leave open."""

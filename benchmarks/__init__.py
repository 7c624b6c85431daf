"""What `make bench` and `make results` run. Not part of the installed package."""

"""What every package stands on: errors, checks, seeds, results and files. It is not public.

Part of irfmatch.
"""

"""Lead times and delays, estimated from past orders. Nothing here knows of files.

A *law* is an array of probabilities by a whole number of days or periods, counted from 0.
"""

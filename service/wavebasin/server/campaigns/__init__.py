"""Campaigns: `desk` takes the operator's requests, `queue` plays the tests, `view` judges them."""

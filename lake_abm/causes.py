LIKELY_CAUSES = {"": "Not established."}

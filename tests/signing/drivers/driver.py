# Feeds each job's requests to its generated receiver, and prints the statuses.
import base64
import json
import os
import runpy

results = []
with open("jobs.json", encoding="utf-8") as file:
    jobs = json.load(file)
for job in jobs:
    handle_webhook = runpy.run_path(f"{job['folder']}/webhook.py")["handle_webhook"]
    results.append([])
    for request in job["requests"]:
        os.environ.update(request["env"])
        results[-1].append(handle_webhook(request["headers"], base64.b64decode(request["body"])))
print(json.dumps(results))

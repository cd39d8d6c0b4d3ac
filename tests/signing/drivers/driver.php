<?php
// Feeds each job's requests to its generated receiver, and prints the statuses.
error_reporting(E_ALL);
ini_set("display_errors", "stderr");

$results = [];
foreach (json_decode(file_get_contents("jobs.json"), true) as $job) {
    // Each receiver gets a namespace, since all declare the same functions.
    eval("namespace {$job['folder']};" . substr(file_get_contents("{$job['folder']}/webhook.php"), strlen("<?php")));
    $results[] = array_map(function ($request) use ($job) {
        foreach ($request["env"] as $name => $value) {
            putenv("$name=$value");
        }
        return ("{$job['folder']}\\handleWebhook")($request["headers"], base64_decode($request["body"]));
    }, $job["requests"]);
}
echo json_encode($results);

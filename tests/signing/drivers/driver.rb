# Feeds each job's requests to its generated receiver, and prints the statuses.
require "json"

results = JSON.parse(File.read("jobs.json", encoding: "UTF-8")).map do |job|
  path = "#{job["folder"]}/webhook.rb"
  receiver = Class.new.tap { |scope| scope.class_eval(File.read(path, encoding: "UTF-8"), path) }.new
  job["requests"].map do |request|
    ENV.update(request["env"])
    receiver.handle_webhook(request["headers"], request["body"].unpack1("m"))
  end
end
puts JSON.generate(results)

// Stands in for thread-stream in the dashboard's bundle. pino needs it only for transports, which Hookyard does not
// use, and the bundler would take in its whole folder, tests included.
module.exports = {};

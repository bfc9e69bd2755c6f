recursive: true
extension: ['.test.js']
reporter: dot
timeout: 60000
# Mocha would otherwise require() the tests, and the source would be loaded twice: once that way, once by import().
node-option: ['import=tsx', 'no-experimental-require-module']

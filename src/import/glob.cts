// The CommonJS build of tinyglobby. Its ES module build calls createRequire, which breaks a bundle of either format.

import tinyglobby = require('tinyglobby');

export = tinyglobby;

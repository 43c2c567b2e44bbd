let rate = 1;
exports.settings = { offset: 0 };
exports.setRate = (value) => {
  rate = value;
};
exports.scale = (n) => n * rate + exports.settings.offset;

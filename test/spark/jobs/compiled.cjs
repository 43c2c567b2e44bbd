// As tsc compiles a module.
Object.defineProperty(exports, '__esModule', { value: true });
exports.rate = 1;
let offset = 0;
const start = new Date(5);
class Scaler {
  scale(n) {
    return n * exports.rate + offset;
  }
}
exports.Scaler = Scaler;
exports.setRate = (rate) => {
  exports.rate = rate;
  offset = rate;
};
exports.start = () => start;
exports.lazy = () => require('./lazy.cjs');

// With this, overpaint takes sharp's WebAssembly build on Linux. The tests' own sharp stays native.
import 'sharp';

process.versions.electron = '38.0.0';

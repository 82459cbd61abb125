export * from '../store/commit.js';

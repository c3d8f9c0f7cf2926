export { surveyFiles, writeFiles } from '../storage/remakeable-files.ts';

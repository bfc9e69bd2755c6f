import path from 'node:path';

export const corpus = process.env.SI_RUN_CORPUS;

/** The modules and resources, written here, that stand in for the samples' Java classes: one root for each sample. */
export const classesOf = (sampleName) => path.join(import.meta.dirname, 'classes', sampleName);

export const sample = (name) => path.join(corpus, 'samples', name);

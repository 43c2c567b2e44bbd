declare const packages: Readonly<Record<string, () => unknown>>;
export = packages;

export const settings = { offset: 0 };
export const shift = (n) => n + settings.offset;

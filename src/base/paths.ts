import path from 'node:path';

/** Whether a path lies below a folder. Both must be absolute and normal. */
export function isInside(file: string, folder: string): boolean {
  const isBelow = folder.endsWith(path.sep) ? file !== folder : file[folder.length] === path.sep;
  return isBelow && file.startsWith(folder);
}

import path from 'node:path';

/** Whether a path lies below a folder. Both must be absolute and normal. */
export function isInside(file: string, folder: string): boolean {
  const isBelow = folder.endsWith(path.sep) ? file !== folder : file[folder.length] === path.sep;
  return isBelow && file.startsWith(folder);
}

/** As `path.relative` for normal paths, without its cost for a file that is inside the folder. */
export function pathFrom(folder: string, file: string): string {
  const isPlain = isInside(file, folder) && path.isAbsolute(folder) && !folder.endsWith(path.sep);
  return isPlain ? file.slice(folder.length + 1) : path.relative(folder, file);
}

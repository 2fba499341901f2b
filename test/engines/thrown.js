/** What a function throws. */
export function thrown(action) {
  let result;
  try {
    result = action();
  } catch (error) {
    return error;
  }
  throw new Error(`Expected an error, but got ${JSON.stringify(result)}`);
}

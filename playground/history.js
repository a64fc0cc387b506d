const everything = (parent) => [parent, ...(parent.layers ?? []).flatMap(everything)];

/**
 * Notes the keys of a page and of all its layers, and gives the function that puts them back. The
 * layers stay the same objects, and their pixels are not copied.
 */
export function snapshot(page) {
  const copy = ({ ...keys }) => (keys.layers ? { ...keys, layers: [...keys.layers] } : keys);
  const saved = everything(page).map((each) => [each, copy(each)]);
  return () => {
    for (const [each, keys] of saved) {
      for (const key of Object.keys(each)) delete each[key];
      Object.assign(each, copy(keys));
    }
    return page;
  };
}

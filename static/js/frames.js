// Resolves to a frame's map once its places are drawn.
export function drawnMap(frame) {
  return new Promise((resolve) => {
    const whenDrawn = () => frame.contentWindow.cityMap?.ready.then(() => resolve(frame.contentWindow.cityMap));
    frame.addEventListener("load", whenDrawn);
    whenDrawn();
  });
}

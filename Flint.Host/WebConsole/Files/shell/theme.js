const KEY = 'flint.theme';

export function setUpTheme() {
  const choice = document.getElementById('theme');
  choice.value = localStorage.getItem(KEY) ?? 'system';
  document.documentElement.dataset.theme = choice.value;
  choice.onchange = () => {
    localStorage.setItem(KEY, choice.value);
    document.documentElement.dataset.theme = choice.value;
  };
}

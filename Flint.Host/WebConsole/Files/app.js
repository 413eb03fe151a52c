// Shows the page that the address names, and keeps it current while the tab is visible.
// A page is { title, element, refresh? }. Addresses are fragments: #/indexes/NAME, #/catalog/CATALOG/DATABASE/TABLE, #/sql.

import { catalogPage } from './catalog/page.js';
import { detailPage } from './indexes/detail-page.js';
import { listPage } from './indexes/list-page.js';
import { currentPlace } from './shell/addresses.js';
import { look } from './shell/api.js';
import { onChanged } from './shell/changes.js';
import { setUpTheme } from './shell/theme.js';
import { setUpSignOut } from './shell/token.js';
import { sqlPage } from './sql/page.js';

const REFRESH_MILLISECONDS = 2000;

const main = document.getElementById('page');
let page;
let timer;

function pageAt([section, ...rest]) {
  switch (section) {
    case 'catalog': return catalogPage(rest);
    case 'sql': return sqlPage();
    default: return rest.length > 0 ? detailPage(rest[0]) : listPage();
  }
}

function navigate({ moveFocus }) {
  const place = currentPlace();
  page = pageAt(place);
  document.title = `${page.title} · Flint`;
  for (const link of document.querySelectorAll('.top nav a')) {
    link.ariaCurrent = link.hash === `#/${place[0]}` ? 'page' : null;
  }

  if (main.firstElementChild !== page.element) {
    main.replaceChildren(page.element);
    scrollTo(0, 0);
    if (moveFocus) {
      (page.element.querySelector('[autofocus]') ?? main).focus({ preventScroll: true });
    }
  }

  refresh();
}

async function refresh() {
  clearTimeout(timer);
  if (document.hidden) {
    return;
  }

  const focused = document.activeElement;
  try {
    // A page with nothing live on it still shows whether the service is there. The banner reports that it is not.
    await (page.refresh?.() ?? look('healthz').catch(() => {}));

    // A command's button goes once it has done its work, and the keyboard must not have to start again from the top.
    if (!focused.isConnected && document.activeElement === document.body) {
      main.focus({ preventScroll: true });
    }
  } finally {
    clearTimeout(timer);
    timer = setTimeout(refresh, REFRESH_MILLISECONDS);
  }
}

setUpTheme();
setUpSignOut();
onChanged(refresh);
document.getElementById('skip').onclick = () => main.focus();
document.addEventListener('visibilitychange', refresh);
addEventListener('hashchange', () => navigate({ moveFocus: true }));
navigate({ moveFocus: false });
